package dev.berth.recipes.pool

import dev.berth.HttpClient
import dev.berth.message.Response
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import java.util.function.Predicate
import kotlin.time.Duration.Companion.minutes

fun rotatingClient(): HttpClient = HttpClient {
    slotsPerHost = 4
    maxConnectionAge = 5.minutes
    maxConnectionUses = 50
    keepConnectionIf = Predicate { it.status != 503 }
}

suspend fun fetchAll(client: HttpClient, urls: List<String>): List<Response> = coroutineScope {
    urls.map { async { client.get(it) } }.awaitAll()
}
