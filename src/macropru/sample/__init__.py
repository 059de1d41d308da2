"""The built-in example: stylised institutions with made-up names."""
