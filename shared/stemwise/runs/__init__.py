"""Kinds of work (payoff table, session, batch and so on), one pure state machine a module."""
