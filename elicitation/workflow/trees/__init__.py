"""Editing, exchanging and questioning fault trees and event trees."""
