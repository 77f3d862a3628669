"""A policy's rules for people: sentences, drawn trees and a decision table."""
