package dev.berth.recipes.routes

import dev.berth.HttpClient

fun pipelined(client: HttpClient): HttpClient = client.derive { pipelineDepth = 8 }
