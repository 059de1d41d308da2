"""The fire-sale stress test of Clerc, Gauthier and Birouk, after Greenwood, Landier and Thesmar."""
