"""Sound to detections."""
