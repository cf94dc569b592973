package dev.berth.recipes.live

import dev.berth.HttpClient
import dev.berth.websocket.CloseStatus
import dev.berth.websocket.webSocket

suspend fun followPrices(client: HttpClient, url: String, show: (String) -> Unit): CloseStatus? =
    client.webSocket(url, { protocols = listOf("prices.v1") }) {
        send("subscribe")
        messages.collect { show(it.text()) }
        closeStatus
    }
