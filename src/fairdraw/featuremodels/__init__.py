"""Feature trees and their file formats."""
