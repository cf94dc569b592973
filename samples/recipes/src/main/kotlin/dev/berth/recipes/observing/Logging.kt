package dev.berth.recipes.observing

import dev.berth.HttpClient
import dev.berth.event.CallLogger

fun withCallLog(client: HttpClient, log: (String) -> Unit): HttpClient = client.derive {
    callLogger = CallLogger { message -> log(message) }
}

fun withBodiesLogged(client: HttpClient, log: (String) -> Unit): HttpClient = client.derive {
    callLogger = CallLogger(CallLogger.Level.BODIES, maxBodyBytes = 256) { log(it) }.hiding("iban")
}
