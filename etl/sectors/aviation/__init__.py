"""aviation"""
