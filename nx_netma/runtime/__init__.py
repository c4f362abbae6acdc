"""What every step relies on: names of arrays, checks of arguments, parallel work, warnings."""
