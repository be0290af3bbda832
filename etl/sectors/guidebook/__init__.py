"""guidebook"""
