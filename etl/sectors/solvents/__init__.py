"""solvents"""
