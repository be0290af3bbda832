"""boats"""
