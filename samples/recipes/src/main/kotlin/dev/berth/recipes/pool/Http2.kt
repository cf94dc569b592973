package dev.berth.recipes.pool

import dev.berth.HttpClient

suspend fun fetchByPriorKnowledge(url: String) {
    HttpClient { http2PriorKnowledge = true }.use { client ->
        println(client.get(url).statusLine)
    }
}
