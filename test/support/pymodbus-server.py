"""A Modbus TCP server that we did not write, holding the manuals' values. Usage: pymodbus-server.py PORT"""
import struct
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server import StartTcpServer


def registers(blocks):
    words = {}
    for start, text in blocks.items():
        data = bytes.fromhex(text)
        words.update(enumerate(struct.unpack(f">{len(data) // 2}H", data), start))
    return ModbusSparseDataBlock(words)


conductivity = registers({
    0x0900: "00594C30393134303130303232 00",
    0x1100: "0000803F 00000000",
    0x2600: "00008D41 00008D41 0000",
})
controller = registers({0: "000041A0 00004120 000042C8 00004348"})
units = {
    1: ModbusSlaveContext(hr=conductivity, zero_mode=True),
    6: ModbusSlaveContext(ir=controller, zero_mode=True),
}
StartTcpServer(context=ModbusServerContext(slaves=units, single=False), address=("127.0.0.1", int(sys.argv[1])))
