"""Instruments that speak Modbus RTU."""
