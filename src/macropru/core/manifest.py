"""The mark of a folder of results."""

# It lists what was written there, with hashes, so that an edited file counts as the user's.
MANIFEST = ".macropru.json"
