"""Learn an activity recogniser from labelled IMU recordings."""
