"""residential"""
