"""What harsym is measured against: random forests exported by emlearn, and a small convolutional network."""
