import type { Endpoint } from '../../../line/master/endpoint';
import { writeRegister, writeRegisters } from '../../../line/modbus/requests';
import type { AddressChange } from '../device';
import type { ModelAddressRegister } from '../models/model';
import type { Profile } from './profile';
import { readWords } from './read-words';

export function addressChangeOf(profile: Profile, rule: ModelAddressRegister): AddressChange {
  const { max = 247, applies = 'unknown', saveRegister } = rule;
  const write = async (endpoint: Endpoint, register: number, word: number): Promise<void> => {
    // This shows whether the adapter echoes, and a device that lacks the profile's registers is not written to.
    await readWords(endpoint, profile);
    const request =
      rule.function === 6
        ? writeRegister(endpoint.address, register, word)
        : writeRegisters(endpoint.address, register, Buffer.from([0, word]));
    await endpoint.send(request, { attempts: 1 });
  };
  return {
    max,
    applies,
    write: (endpoint, address) => write(endpoint, rule.register, address),
    save: saveRegister === undefined ? undefined : (endpoint) => write(endpoint, saveRegister, 0),
  };
}
