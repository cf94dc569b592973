package dev.berth.recipes.faking

import dev.berth.HttpClient
import dev.berth.message.HttpException
import dev.berth.mock.MockTransport
import kotlin.time.Duration.Companion.milliseconds

suspend fun testOrdering() {
    val mock = MockTransport()
    mock.on("PUT", "/v1/orders/{id}")
        .fail(HttpException.Kind.CONNECTION_LOST)
        .delay(20.milliseconds).respond(201, "ordered", "Shop: fake")
    val client = HttpClient {
        baseUrl("https://shop.test/v1")
        mockTransport = mock
        maxRetries = 1
        retryDelay = 1.milliseconds
    }
    client.use { check(it.put("orders/7") { body("tea") }.text() == "ordered") }
    check(mock.requests.map { it.text() } == listOf("tea", "tea"))
}
