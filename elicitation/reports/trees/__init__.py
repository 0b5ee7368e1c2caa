"""The tables, figures and diagrams of fault trees and event trees."""
