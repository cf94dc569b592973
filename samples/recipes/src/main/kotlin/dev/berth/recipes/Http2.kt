package dev.berth.recipes

import dev.berth.HttpClient

suspend fun fetchByPriorKnowledge(url: String) {
    HttpClient { http2PriorKnowledge = true }.use { client ->
        println(client.get(url).statusLine)
    }
}
