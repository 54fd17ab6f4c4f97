"""Reads a wq-plc node with pymodbus, tries to write, and prints what it got as JSON. Usage: pymodbus-client.py PORT"""
import json
import struct
import sys

from pymodbus.client import ModbusTcpClient

client = ModbusTcpClient("127.0.0.1", port=int(sys.argv[1]), timeout=20)
holding = client.read_holding_registers(0, 22).registers
inputs = client.read_input_registers(18, 3, slave=255).registers
print(json.dumps({
    "slots": holding[1],
    "ph": struct.unpack(">f", struct.pack(">2H", *inputs[:2]))[0],
    "status": inputs[2],
    "write": client.write_register(10, 0).exception_code,
    "beyond": client.read_holding_registers(20, 3).exception_code,
}))
client.close()
