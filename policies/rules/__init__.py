"""A policy: its features, its trees and its file format."""
