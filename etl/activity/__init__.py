"""The sectors whose mass is activity times factor. Each module turns one kind of input into rows of both."""
