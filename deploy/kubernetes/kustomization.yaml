# Needs a Secret named stemwise, with redis-password and api-keys. See docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - redis.yaml
  - api.yaml
  - worker.yaml
images:
  - name: stemwise # Add newName, for where you pushed the image.
    newTag: 0.1.0
configMapGenerator:
  - name: stemwise-settings
    literals:
      - STEMWISE_DRAIN_SECONDS=20
      - STEMWISE_MEMORY_LIMIT_MB=1700
