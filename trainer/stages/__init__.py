"""The stages that methods are built from, each named as its kernel is. A module here is found by itself."""
