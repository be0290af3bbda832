"""natural"""
