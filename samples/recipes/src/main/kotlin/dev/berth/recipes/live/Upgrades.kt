package dev.berth.recipes.live

import dev.berth.HttpClient
import dev.berth.message.Request

suspend fun echoOnce(client: HttpClient, url: String, value: Byte): Byte? =
    client.stream(Request(url) { header("Upgrade", "echo") }) { response ->
        val connection = response.upgraded ?: return@stream null
        connection.write(byteArrayOf(value))
        val answer = ByteArray(1)
        if (connection.read(answer) < 0) null else answer[0]
    }
