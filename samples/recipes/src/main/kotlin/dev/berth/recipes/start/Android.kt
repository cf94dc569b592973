package dev.berth.recipes.start

import dev.berth.HttpClient
import dev.berth.message.HttpException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.launch

fun load(screen: CoroutineScope, client: HttpClient, url: String, show: (String) -> Unit): Job = screen.launch {
    try {
        show(client.get(url).ensureSuccess().text())
    } catch (failure: HttpException) {
        show("Could not load: ${failure.kind}")
    }
}

class NetworkChanges(private val client: HttpClient) {
    private var current: Any? = null

    fun onAvailable(network: Any) {
        if (current != null && network != current) client.evictAll()
        current = network
    }
}
