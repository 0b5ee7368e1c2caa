"""What fault trees and event trees share as risk models: their parts, splicing, uncertainty and the panel's view."""
