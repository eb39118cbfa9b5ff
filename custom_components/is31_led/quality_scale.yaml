# A self-assessment: Home Assistant grades only the integrations that it ships.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: Entities do not poll. The worker thread of each bus refreshes its chips every 5 seconds.
  brands:
    status: done
    comment: The icon is in the folder brand.
  common-modules: done
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency: done
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: It has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: It has no triggers of its own.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup: done
  unique-config-entry:
    status: done
    comment: The chips have no serial number, so entries are compared by their connection, such as bus and address.

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The project has no public address yet, so codeowners is empty.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: There is nothing to log in to. The broker's login is the MQTT integration's.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: A node is reached by its name on the broker, so no address is stored that could change.
  discovery:
    status: done
    comment: Nodes announce themselves over MQTT. Chips do not, and scanning a bus can harm other devices.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: An entry is one chip. Its other devices are lights and rows that the user adds.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default:
    status: exempt
    comment: No entity is noisy, and a disabled fault sensor would hide a failed LED.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: The device of a named light or a row is removed together with its subentry.

  # Platinum
  async-dependency:
    status: todo
    comment: The kernel's I2C, GPIO and serial calls block, so each bus has a thread.
  inject-websession:
    status: exempt
    comment: It makes no HTTP requests.
  strict-typing: done
