"""OpenCV windows. The editing logic is kept in modules that open none."""
