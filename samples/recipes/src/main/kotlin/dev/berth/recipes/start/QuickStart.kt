package dev.berth.recipes.start

import dev.berth.HttpClient
import kotlin.time.Duration.Companion.seconds

suspend fun printPage(url: String) = HttpClient().use { client ->
    val response = client.get(url) { timeout = 2.seconds }
    println(response.ensureSuccess().text())
}
