"""A reader for each library. Each returns `Values`, and leaves it to its caller to refuse what they hold."""
