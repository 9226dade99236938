"use strict";
const events = new EventSource("events");
const main = document.querySelector("main");
const say = text => { document.getElementById("status").textContent = text; };

events.onmessage = event => {
	const panels = () => [...main.querySelectorAll("details")];
	const name = panel => panel.querySelector("summary").textContent;
	const wasOpen = new Map(panels().map(panel => [name(panel), panel.open]));
	main.innerHTML = JSON.parse(event.data); // The server has escaped every name.
	for (const panel of panels()) {
		panel.open = wasOpen.get(name(panel)) ?? panel.open;
	}
	say("Running");
};
events.addEventListener("end", () => {
	events.close();
	say("Ended");
});
events.onerror = () => say("The bridge does not answer");
