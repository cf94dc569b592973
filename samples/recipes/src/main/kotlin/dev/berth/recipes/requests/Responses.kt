package dev.berth.recipes.requests

import dev.berth.HttpClient
import dev.berth.message.Request
import java.nio.file.Path

suspend fun followLog(client: HttpClient, url: String, onLine: (String) -> Unit) {
    client.stream(Request(url)) { response ->
        response.ensureSuccess().body.lines().collect { onLine(it) }
    }
}

suspend fun save(client: HttpClient, url: String, file: Path): Long =
    client.stream(Request(url)) { it.ensureSuccess().body.writeTo(file) }

suspend fun readIfFound(client: HttpClient, url: String): ByteArray? = client.connect(Request(url)).use { exchange ->
    val head = exchange.readHeaders()
    if (head.status == 200) exchange.readBody() else null
}
