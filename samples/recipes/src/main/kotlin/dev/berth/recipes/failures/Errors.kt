package dev.berth.recipes.failures

import dev.berth.HttpClient
import dev.berth.message.HttpException
import dev.berth.message.Response

suspend fun pay(client: HttpClient, url: String, order: String): Payment = try {
    if (client.post(url) { body(order) }.isSuccess) Payment.MADE else Payment.DECLINED
} catch (failure: HttpException) {
    if (failure.serverMayHaveActed) Payment.UNKNOWN else Payment.NOT_SENT
}

suspend fun payOnce(client: HttpClient, url: String, order: String, key: String): Response = client.post(url) {
    header("Idempotency-Key", key)
    safeToRepeat = true
    body(order)
}

enum class Payment { MADE, DECLINED, NOT_SENT, UNKNOWN }
