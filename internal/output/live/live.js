"use strict";
const events = new EventSource("events");
const main = document.querySelector("main");
const report = document.getElementById("report");
let told = false;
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
	report.replaceChildren();
	told = false;
};
events.addEventListener("name", event => {
	const name = JSON.parse(event.data);
	document.querySelector("h1").textContent = name;
	document.title = name + " · hvacbridge live";
	main.replaceChildren();
	report.replaceChildren();
	say("Waiting for the first step");
	told = false;
});
events.addEventListener("stall", event => say(`Waiting for the simulator or the controller: no step for ${event.data} s`));
events.addEventListener("outcome", event => {
	const outcome = JSON.parse(event.data);
	say(outcome.status);
	told = true;
	report.replaceChildren();
	if (outcome.html) {
		const link = document.createElement("a");
		link.href = URL.createObjectURL(new Blob([outcome.html], {type: "text/html"}));
		link.target = "_blank";
		link.textContent = "Open the report";
		report.append(link, ", which is " + outcome.report);
	}
});
events.addEventListener("end", () => {
	events.close();
	if (!told) {
		say("Ended");
	}
});
events.onerror = () => say("The bridge does not answer");
