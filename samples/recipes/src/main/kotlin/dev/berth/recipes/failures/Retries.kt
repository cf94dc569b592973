package dev.berth.recipes.failures

import dev.berth.HttpClient
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

fun patient(client: HttpClient): HttpClient = client.derive {
    maxRetries = 3
    retryDelay = 100.milliseconds
    timeout = 20.seconds
}
