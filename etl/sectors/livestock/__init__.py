"""livestock"""
