"""gridded"""
