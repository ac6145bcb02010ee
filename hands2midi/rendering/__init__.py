"""What users look at: the overlay, lessons and charts."""
