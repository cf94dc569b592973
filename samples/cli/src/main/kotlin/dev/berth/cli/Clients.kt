package dev.berth.cli

import dev.berth.HttpClient
import dev.berth.cli.options.ConnectionSettings

/** The clients of a run. Equal settings give the same client, since only then are its connections shared. */
internal class Clients(private val root: HttpClient) {
    private val derived = HashMap<List<ConnectionSettings>, HttpClient>()

    @Synchronized
    fun with(settings: List<ConnectionSettings>): HttpClient =
        derived.getOrPut(settings) { root.derive { settings.forEach { it.applyTo(this) } } }
}
