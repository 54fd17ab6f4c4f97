export const typed = ({ id, type, ...settings }) => ({ id, type, settings });

export function post(url, body, { token, signal } = {}) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  return fetch(url, { method: 'POST', headers, body: JSON.stringify(body), signal });
}

/** All events of a streamed answer, once it has ended. */
export async function eventsOf(response) {
  const lines = (await (await response).text()).split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}
