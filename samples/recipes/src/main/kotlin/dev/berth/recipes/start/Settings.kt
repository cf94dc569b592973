package dev.berth.recipes.start

import dev.berth.HttpClient
import dev.berth.message.Response
import kotlin.time.Duration.Companion.seconds

suspend fun threeLevels(url: String): Response {
    val client = HttpClient {
        slotsPerHost = 8
        header("User-Agent", "shop/2.1")
    }
    client.use {
        val reports = client.derive { maxBodyBytes = 1024 }
        return reports.get(url) { timeout = 5.seconds }
    }
}
