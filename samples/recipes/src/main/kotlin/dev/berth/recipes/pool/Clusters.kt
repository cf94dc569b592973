package dev.berth.recipes.pool

import dev.berth.HttpClient
import dev.berth.chain.RetryBudget
import kotlin.time.Duration.Companion.minutes

fun clusterClient(): HttpClient = HttpClient {
    spreadConnections = true
    maxConnectionAge = 5.minutes
}

fun budgeted(client: HttpClient): HttpClient = client.derive {
    maxRetries = 3
    retryBudget = RetryBudget(ratio = 0.2, reserve = 5)
}
