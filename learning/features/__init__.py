"""Sound to the frames that models see."""
