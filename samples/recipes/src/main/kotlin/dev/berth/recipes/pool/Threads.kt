package dev.berth.recipes.pool

import dev.berth.HttpClient
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.withContext

suspend fun statuses(client: HttpClient, urls: List<String>): List<Int> = withContext(client.engineDispatcher) {
    urls.map { async { client.head(it).status } }.awaitAll()
}
