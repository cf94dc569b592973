package dev.berth.ktor.recipes

import dev.berth.ktor.Berth
import io.ktor.client.HttpClient
import io.ktor.client.plugins.HttpTimeout
import io.ktor.client.plugins.contentnegotiation.ContentNegotiation
import io.ktor.serialization.kotlinx.json.json
import dev.berth.HttpClient as BerthClient

fun jsonClient(): HttpClient = HttpClient(Berth) {
    install(ContentNegotiation) { json() }
    install(HttpTimeout) { requestTimeoutMillis = 15_000 }
}

fun ktorOn(berthClient: BerthClient): HttpClient = HttpClient(Berth) {
    engine { client = berthClient }
}
