"""crops"""
