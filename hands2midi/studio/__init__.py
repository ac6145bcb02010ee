"""A local web page for reviewing, hearing and drawing."""
