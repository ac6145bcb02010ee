"""Reading and writing files: video, sound, images, tables and models."""
