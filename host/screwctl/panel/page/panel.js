// The connection to screwctl, and the stop buttons. Text from outside only ever goes in textContent.
import { Card } from "./card.js";

const RETRY_MS = 1000;
const SILENCE_MS = 3000;
const cards = new Map();
const waiting = new Map();
let socket;
let lastId = 0;
let seenS; // screwctl's clock in its last news, by which it knows an order that was held up
let silence;

// An order is never kept for later: with no connection it fails at once.
function ask(order) {
  return new Promise((resolve, reject) => {
    if (socket.readyState !== WebSocket.OPEN) {
      reject(new Error("there is no connection to screwctl, so nothing was done"));
      return;
    }
    waiting.set(++lastId, { resolve, reject });
    socket.send(JSON.stringify({ id: lastId, seen_s: seenS, ...order }));
  });
}

function take(message) {
  seenS = message.time_s ?? seenS;
  showOffline(false);
  clearTimeout(silence);
  silence = setTimeout(showOffline, SILENCE_MS, true); // the socket of a frozen program stays open
  for (const news of message.boards ?? []) {
    if (!cards.has(news.name)) {
      const askBoard = (order) => ask({ board: news.name, ...order });
      cards.set(news.name, new Card(document.getElementById("cards"), askBoard));
    }
    cards.get(news.name).show(news);
  }
  const asker = waiting.get(message.id);
  waiting.delete(message.id);
  if (message.error) asker?.reject(new Error(message.error));
  else asker?.resolve(message.result);
}

function showOffline(isOffline) {
  document.getElementById("offline").hidden = !isOffline;
  document.body.classList.toggle("offline", isOffline);
}

function connect() {
  socket = new WebSocket(`ws://${location.host}/socket`);
  socket.onopen = () => showOffline(false);
  socket.onmessage = (event) => take(JSON.parse(event.data));
  socket.onclose = () => {
    showOffline(true);
    for (const card of cards.values()) card.release();
    for (const { reject } of waiting.values()) reject(new Error("the connection was lost"));
    waiting.clear();
    setTimeout(connect, RETRY_MS);
  };
}

function stopAll(verb) {
  for (const card of cards.values()) card.order({ do: verb });
  for (const card of cards.values()) card.release();
}

for (const verb of ["stop", "estop"]) {
  const button = document.getElementById(verb);
  button.onpointerdown = () => stopAll(verb); // a finger that slides off still stops the axis
  button.onclick = (event) => event.detail === 0 && stopAll(verb); // from the keyboard
}
addEventListener("keydown", (event) => event.key === "Escape" && stopAll("stop"));
connect();
