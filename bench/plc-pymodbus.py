"""pymodbus's Modbus TCP server with 200 fixed registers. Usage: plc-pymodbus.py PORT"""
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, [1] * 200), zero_mode=True)
StartTcpServer(context=ModbusServerContext(slaves=unit, single=True), address=("127.0.0.1", int(sys.argv[1])))
